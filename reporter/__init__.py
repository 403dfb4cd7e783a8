"""Shows solutions on the user's labels."""
