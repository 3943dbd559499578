"""A rule pack, in the order in which its rules are tried."""

from budget_engine.documents.terminal.screen import Screen
from budget_engine.model import sealed


def lines(pack: sealed.Pack, width: int) -> list[str]:
    screen, guards = Screen(width), pack.guards
    screen.text(f"Pack {pack.name}. {pack.description}")
    screen.text(f"Guards: {', '.join(f'{name} {setting}' for name, setting in guards)}.")
    lists = {"readings": pack.readings, "plans": pack.plan, "the result's interval": pack.coverage}
    for heading, rules in lists.items():
        screen.paragraph(f"Rules for {heading}; the first that holds decides:")
        for rule in rules:
            inherited = f" (from {rule.pack})" if rule.pack != pack.name else ""
            source = f" Source: {rule.source}." if rule.source else ""
            use = f"k = {rule.k:g}" if rule.k else rule.use
            screen.gap()
            screen.text(f"{rule.id}{inherited}: use {use} when {rule.when}", "  ", "      ")
            screen.text(rule.because + source, "    ", "    ")
    return screen.finished()
