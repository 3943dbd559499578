"""The keys of the `document` block, of an input's `equipment`, and of a wording file."""

from typing import Annotated

from pydantic import Field, Tag

from budget_engine.loading.schema.fields import Model, Strict, Text, Whole, by_shape


class Party(Model):
    name: Text = ""
    address: Text = ""
    country: Text = Field("", description="Two letters, by ISO 3166.")
    email: Text = ""
    phone: Text = ""


class Item(Model):
    name: Text = ""
    manufacturer: Text = ""
    model: Text = ""
    serial: Text = ""
    condition: Text = ""


class Equipment(Model):
    name: Text
    serial: Text = ""
    certificate: Text = Field("", description="The number of its own certificate.")
    due: Text = Field("", description="The date by which it must be calibrated again.")


class Replaces(Strict):
    certificate: Text
    reason: Text = ""


class Columns(Strict):
    reference: Text = ""
    indication: Text = ""


_Text = Annotated[Text, Tag("<text>")]
_NAME_OR_KEYS = by_shape("text or keys")
_Standard = Annotated[_Text | Annotated[Equipment, Tag("<map>")], _NAME_OR_KEYS]
Standards = Annotated[
    _Text | Annotated[Equipment, Tag("<map>")] | Annotated[list[_Standard], Tag("<list>")],
    by_shape("a name, keys, or a list of them"),
]


class Document(Model):
    laboratory: Annotated[_Text | Annotated[Party, Tag("<map>")], _NAME_OR_KEYS] = ""
    accreditation: Text = ""
    logo: Text = Field("", description="A PNG, JPEG or SVG file.")
    certificate: Text = Field("", description="The certificate's number.")
    customer: Annotated[_Text | Annotated[Party, Tag("<map>")], _NAME_OR_KEYS] = ""
    item: Annotated[_Text | Annotated[Item, Tag("<map>")], _NAME_OR_KEYS] = ""
    method: Text = ""
    place: Text = Field("", description="laboratory, customer, or an address.")
    received: Text = ""
    calibrated: Text = ""
    calibrated_until: Text = ""
    issued: Text = ""
    conditions: Annotated[_Text | Annotated[dict[str, Text], Tag("<map>")], _NAME_OR_KEYS] = ""
    traceability: Text = ""
    adjustment: Text = ""
    authorised_by: Text = ""
    role: Text = ""
    remarks: Text = ""
    language: Text = Field("", description="en, de, fr, es, or a wording file's path.")
    columns: (
        Annotated[
            Annotated[list[Text], Field(max_length=6), Tag("<list>")]
            | Annotated[Columns, Tag("<map>")],
            by_shape("a list of names, or {reference: …, indication: …}"),
        ]
        | None
    ) = Field(None, description="Inputs or helpers that stand before the result.")
    curves: list[Text] | None = Field(None, description="The fits to show; all if left out.")
    mark: Text = Field("", description="The accreditation mark: a PNG, JPEG or SVG file.")
    replaces: Annotated[_Text | Annotated[Replaces, Tag("<map>")], _NAME_OR_KEYS] | None = None
    order: Text = Field("", description="The order's number.")
    performed_by: Text = ""
    due: Text = Field("", description="Of the next calibration, if the customer asked for it.")
    equipment: Standards | None = Field(None, description="What no input stands for.")


class Wording(Strict):
    """A lab's own phrases for its certificates."""

    format: Whole = 1
    language: Text = Field("en", description="For the other phrases, months and the decimal mark.")
    phrases: dict[str, Text] = Field({})
