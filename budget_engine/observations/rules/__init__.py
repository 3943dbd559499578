"""The rule engine, which chooses a method for each series of readings and says why."""
