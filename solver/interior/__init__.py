"""What all interior-point methods share: the iterate, its Newton directions, and when to stop."""
