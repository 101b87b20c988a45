"""T.6.2 and `navrvm falsify`: a search among combined faults for one that breaks a requirement."""
