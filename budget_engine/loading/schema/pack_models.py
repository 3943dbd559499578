"""The keys of a rule pack."""

from typing import Annotated, Literal

from pydantic import Field

from budget_engine.loading.schema.fields import (
    Number,
    Strict,
    Text,
    Whole,
    optional_key,
    required_key,
    word,
)


class Rule(Strict):
    """One rule: a condition, the method to use when it is true, and the reason."""

    id: Text = required_key("The name of the rule, which results and reports give.")
    when: Text = required_key('A condition on the facts, such as `n < 10 and law == "laplace"`.')
    use: Annotated[str, word()] = required_key("The method that the rule chooses.")
    because: Text = required_key("The reason, as `--explain` and the report will give it.")
    source: Text = optional_key("The standard, paper or procedure behind the rule.", default="")
    warn: Text = optional_key("A warning to give whenever this rule decides.", default="")
    factor: Annotated[Literal["student", "law"], word()] = optional_key(
        "With `law`, the mean takes the coverage factor of the declared distribution where that "
        "is larger than Student's t.",
        default="student",
    )
    k: Annotated[Number, Field(ge=0.2, le=6)] | None = optional_key(
        "The coverage factor of a rule with `use: fixed`."
    )


class Guards(Strict):
    """What to do when a check of the readings finds something.

    A key that you leave out is taken from the pack that this one extends.
    """

    autocorrelation: Annotated[Literal["correct", "warn"], word()] | None = optional_key(
        "For readings that drift or depend on each other: `correct` the uncertainty, or only "
        "`warn`. The default is `warn`."
    )
    rounding: Annotated[Literal["allow", "warn"], word()] | None = optional_key(
        "For readings that are rounded to a coarse step: `allow` for the step in the uncertainty, "
        "or only `warn`. The default is `warn`."
    )
    groups: Annotated[Literal["means", "f-test"], word()] | None = optional_key(
        "For readings in groups: always use the group `means`, or let an `f-test` decide whether "
        "to pool the groups. The default is `f-test`."
    )


class PackFile(Strict):
    """A rule pack. In each list, the first rule whose `when` is true decides."""

    format: Whole = optional_key("The version of the file format.", default=1)
    name: Text = required_key("The name of the pack, which results and reports give.")
    description: Text = optional_key("Your own words about the pack.", default="")
    extends: Text | None = optional_key(
        "The name or path of another pack. Its rules are tried after those of this pack."
    )
    guards: Guards | None = optional_key("What to do when a check of the readings finds something.")
    readings: list[Rule] = optional_key(
        "The rules that choose the method for a series of readings.", default=[]
    )
    plan: list[Rule] = optional_key(
        "The rules that choose the method that `budget plan` follows.", default=[]
    )
    coverage: list[Rule] = optional_key(
        "The rules that choose the coverage factor, in a budget with `coverage: {method: rules}`.",
        default=[],
    )
