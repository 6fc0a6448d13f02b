"""A rehearsal on the board: a drill's world at a chosen pace, with people in some of its parts."""
