"""An expansion result in words."""
