"""What the commands share: their flags, their help, and how they print, save and advise."""
