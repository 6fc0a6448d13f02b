"""The incident as the dispatcher's screen shows it. Its shape may change in any release."""
