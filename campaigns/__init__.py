"""The verification campaigns T.1 to T.8, their testbed, and the `navrvm` command."""
