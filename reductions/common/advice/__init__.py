"""Advice that has been tried: the options that might get a refused table read, and those of them that do."""
