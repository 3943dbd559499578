"""The keys of the `document` block, of an input's `equipment`, and of a wording file."""

from typing import Annotated

from pydantic import Field, Tag

from budget_engine.loading.schema.fields import (
    Model,
    Strict,
    Text,
    Whole,
    by_shape,
    optional_key,
    required_key,
)


class Party(Model):
    """The laboratory or the customer. You may also write just the name, as text."""

    name: Text = optional_key("The name. A certificate needs it.", default="")
    address: Text = optional_key(
        "The postal address. A certificate needs that of the laboratory, and some way to reach "
        "the customer.",
        default="",
    )
    country: Text = optional_key(
        "The country, as two letters (ISO 3166). A DCC needs that of the laboratory.", default=""
    )
    email: Text = optional_key("The email address.", default="")
    phone: Text = optional_key("The telephone number.", default="")


class Item(Model):
    """The item that was calibrated. You may also write just the name, as text."""

    name: Text = optional_key("What the item is. A certificate needs it.", default="")
    manufacturer: Text = optional_key("Who made it.", default="")
    model: Text = optional_key("Its model or type.", default="")
    serial: Text = optional_key(
        "Its serial number, or another mark that identifies it. A certificate needs it.", default=""
    )
    condition: Text = optional_key("The condition in which it arrived.", default="")


class Equipment(Model):
    """A measurement standard that was used. You may also write just the name, or a list of
    standards.
    """

    name: Text = required_key("What the standard is.")
    serial: Text = optional_key("Its serial number.", default="")
    certificate: Text = optional_key("The number of its own calibration certificate.", default="")
    due: Text = optional_key("The date by which it must be calibrated again.", default="")


class Replaces(Strict):
    """The certificate that an amendment replaces (ISO/IEC 17025 7.8.8)."""

    certificate: Text = required_key("The number of that certificate.")
    reason: Text = optional_key("Why it is replaced.", default="")


class Columns(Strict):
    """The inputs or helpers that the certificate's table shows before the result."""

    reference: Text = optional_key("The name of the one that is the reference value.", default="")
    indication: Text = optional_key("The name of the one that is the indication.", default="")


_Text = Annotated[Text, Tag("<text>")]
_NAME_OR_KEYS = by_shape("text or keys")
_Standard = Annotated[_Text | Annotated[Equipment, Tag("<map>")], _NAME_OR_KEYS]
Standards = Annotated[
    _Text | Annotated[Equipment, Tag("<map>")] | Annotated[list[_Standard], Tag("<list>")],
    by_shape("a name, keys, or a list of them"),
]


class Document(Model):
    """The details of a calibration certificate. It is a draft while a needed key is missing."""

    laboratory: Annotated[_Text | Annotated[Party, Tag("<map>")], _NAME_OR_KEYS] = optional_key(
        "The laboratory. Needed.", default=""
    )
    accreditation: Text = optional_key(
        "A line about the accreditation, which is printed under the laboratory's address.",
        default="",
    )
    logo: Text = optional_key(
        "The path of the laboratory's logo: a PNG, JPEG or SVG file.", default=""
    )
    certificate: Text = optional_key("The number of the certificate. Needed.", default="")
    customer: Annotated[_Text | Annotated[Party, Tag("<map>")], _NAME_OR_KEYS] = optional_key(
        "The customer. Needed.", default=""
    )
    item: Annotated[_Text | Annotated[Item, Tag("<map>")], _NAME_OR_KEYS] = optional_key(
        "The item that was calibrated. Needed.", default=""
    )
    method: Text = optional_key("The method or procedure of the calibration. Needed.", default="")
    place: Text = optional_key(
        "Where the work was done: `laboratory`, `customer`, or an address. Needed.", default=""
    )
    received: Text = optional_key(
        "The date on which the item arrived, such as `2026-03-31`.", default=""
    )
    calibrated: Text = optional_key(
        "The date of the calibration, or its first day. Needed.", default=""
    )
    calibrated_until: Text = optional_key(
        "The last day of a calibration that took several days.", default=""
    )
    issued: Text = optional_key("The date of issue. Needed.", default="")
    conditions: Annotated[_Text | Annotated[dict[str, Text], Tag("<map>")], _NAME_OR_KEYS] = (
        optional_key(
            "The ambient conditions: a text, or names of your own with a text for each. Needed.",
            default="",
        )
    )
    traceability: Text = optional_key("How the results are traceable. Needed.", default="")
    adjustment: Text = optional_key(
        "A sentence that says whether the item was adjusted or repaired.", default=""
    )
    authorised_by: Text = optional_key(
        "The person who authorises the certificate. Needed.", default=""
    )
    role: Text = optional_key("That person's function in the laboratory.", default="")
    remarks: Text = optional_key("Remarks, such as deviations from the method.", default="")
    language: Text = optional_key(
        "The language of the certificate: `en`, `de`, `fr`, `es`, or the path of a wording file.",
        default="",
    )
    columns: (
        Annotated[
            Annotated[list[Text], Field(max_length=6), Tag("<list>")]
            | Annotated[Columns, Tag("<map>")],
            by_shape("a list of names, or {reference: …, indication: …}"),
        ]
        | None
    ) = optional_key(
        "The inputs or helpers that the table shows before the result: a list, or keys."
    )
    curves: list[Text] | None = optional_key(
        "The names of the fits that the certificate shows. By default, it shows all."
    )
    mark: Text = optional_key(
        "The path of the accreditation mark: a PNG, JPEG or SVG file.", default=""
    )
    replaces: Annotated[_Text | Annotated[Replaces, Tag("<map>")], _NAME_OR_KEYS] | None = (
        optional_key("The certificate that this one replaces: its number, or keys.")
    )
    order: Text = optional_key("The number of the customer's order.", default="")
    performed_by: Text = optional_key("The person who did the calibration.", default="")
    due: Text = optional_key(
        "The date of the next calibration. Give it only if the customer asked for it.", default=""
    )
    equipment: Standards | None = optional_key(
        "The standards that were used, and that no input names."
    )


class Wording(Strict):
    """A lab's own phrases for its certificates."""

    format: Whole = optional_key("The version of the file format.", default=1)
    language: Text = optional_key(
        "The language of the phrases that you leave out. It also sets dates and the decimal mark.",
        default="en",
    )
    phrases: dict[str, Text] = optional_key(
        "Your phrases, by the names that `budget wording` prints.", default={}
    )
