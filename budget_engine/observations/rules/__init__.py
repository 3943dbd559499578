"""The rule engine: facts about a series, the rule that holds, its trace and its warnings."""
