"""Reading the cells by a layout. Nothing here guesses."""
