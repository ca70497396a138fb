"""What every study gives back, and how it is stored."""
