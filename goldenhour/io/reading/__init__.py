"""The steps from a user's files to a valid scenario. `goldenhour.files.read` is the way in."""
