"""Tables, read in three steps: `cells` -> `guessing` -> a `layout` -> `reading` -> an instance.

Guessing need only be right, or say that it is unsure. Reading follows a layout and guesses nothing.
"""
