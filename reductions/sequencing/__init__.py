"""Job shops as routes around the obstacles of Hardgrave and Nemhauser."""
