"""What the browser is sent: plain data, with its figures already in words."""
