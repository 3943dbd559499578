"""A rule pack for a terminal, with its rules in the order in which they are tried."""

from budget_engine.documents.terminal.screen import Screen
from budget_engine.model import sealed


def lines(pack: sealed.Pack, width: int) -> list[str]:
    """Return the lines that show a pack's guards and its three lists of rules."""
    screen = Screen(width)
    screen.add_text(f"Pack {pack.name}. {pack.description}")
    guards = ", ".join(f"{name} {setting}" for name, setting in pack.guards)
    screen.add_text(f"Guards: {guards}.")

    rules_by_subject = {
        "readings": pack.readings,
        "plans": pack.plan,
        "the result's interval": pack.coverage,
    }
    for subject, rules in rules_by_subject.items():
        screen.add_paragraph(f"Rules for {subject}; the first that holds decides:")
        for rule in rules:
            inherited = f" (from {rule.pack})" if rule.pack != pack.name else ""
            choice = f"k = {rule.k:g}" if rule.k else rule.use
            source = f" Source: {rule.source}." if rule.source else ""
            summary = f"{rule.id}{inherited}: use {choice} when {rule.when}"
            screen.add_blank_line()
            screen.add_text(summary, first_indent="  ", later_indent="      ")
            screen.add_text(rule.because + source, first_indent="    ", later_indent="    ")
    return screen.finished_lines()
