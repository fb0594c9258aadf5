"""Which views show one pose of the board, numbered how, and where that puts the cameras."""
