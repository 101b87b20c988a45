"""What a requirements folder says, and how a value is judged against it."""
