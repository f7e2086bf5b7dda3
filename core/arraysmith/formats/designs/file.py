"""Design files: versioned JSON with the recipe and the resulting elements.

A change to what is stored raises VERSION, adds a step to `migrations`, and adds a saved file to the tests.
"""

import json
import re
from typing import Any

from pydantic import ValidationError

from arraysmith.base.errors import InputError
from arraysmith.base.limits import MAX_FILE_BYTES, check_element_count
from arraysmith.design.document import Document
from arraysmith.formats.designs.migrations import MIGRATIONS
from arraysmith.formats.designs.records import DesignRecord, dump_design, load_design
from arraysmith.formats.designs.study_records import StudyRecord, dump_study, load_study
from arraysmith.model.method import Record

FORMAT = "arraysmith-design"
VERSION = 3
_MOST_CONTAINERS = 2_000_000  # Lists and objects. A design keeps its numbers in a few long lists.
_MOST_FOREIGN_CHARACTERS = 10_000_000  # Longer JSON that does not name our format is refused without being parsed.


class _File(Record):
    format: str
    version: int
    design: DesignRecord
    pinned: list[DesignRecord]
    studies: list[StudyRecord] | None = None


def write_document(document: Document) -> bytes:
    """The design file of a document. One that would be too large to open again is refused."""
    content = {"format": FORMAT, "version": VERSION, "design": dump_design(document.design)}
    content["pinned"] = [dump_design(design) for design in document.pinned]
    content["studies"] = [dump_study(study) for study in document.studies]
    data = (json.dumps(content, allow_nan=False, separators=(",", ":")) + "\n").encode()
    if len(data) > MAX_FILE_BYTES:
        raise InputError(
            f"the design would exceed the {MAX_FILE_BYTES // 10**6} MB that can be opened: unpin some designs"
        )
    return data


def looks_like_design(text: str) -> bool:
    """Whether JSON is, or was, a design file. A formatter may have sorted its keys, which puts the design first."""
    return f'"{FORMAT}"' in text or bool(re.match(r'\s*\{\s*"design"\s*:', text[:200]))


def read_document(text: str) -> Document:
    """The document in a design file of this version or an older one."""
    content = _parsed(text)
    version = _checked_version(content)
    try:
        file = _File.model_validate(content)
        records = [file.design, *file.pinned]
        for older in range(version, VERSION):
            records = list(map(MIGRATIONS[older], records))
        design, *pinned = map(load_design, records)
        return Document(design, tuple(pinned), tuple(map(load_study, file.studies or ())))
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"is damaged at {'.'.join(map(str, first['loc']))[:200]}: {first['msg']}") from None
    except ValueError as error:  # Lists of unequal length, and whatever Array refuses.
        raise InputError(f"is damaged: {error}") from None


def _checked_version(content: Any) -> int:
    """The version of the format that parsed JSON is in, which must be one that can be read."""
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError("is JSON, but not an Arraysmith design")
    version = content.get("version")
    if type(version) is not int or version < 1:  # isinstance would let true pass.
        raise InputError("is damaged: it has no valid format version")
    if version > VERSION:
        raise InputError(
            f"was saved by a newer version of Arraysmith (format {version}; this one reads up to {VERSION})"
        )
    return version


def _check_sizes(text: str) -> None:
    """Refuses what is too large from the raw text, because parsing it would itself take long."""
    if text.count("[") + text.count("{") > _MOST_CONTAINERS:
        raise InputError("is damaged: it is nested too deeply, or holds too many lists")
    if len(text) > _MOST_FOREIGN_CHARACTERS and f'"{FORMAT}"' not in text:
        raise InputError("is not an Arraysmith design")
    for found in re.finditer(r'"x_wl"\s*:\s*\[', text):
        end_of_list = text.find("]", found.end())
        check_element_count(text.count(",", found.end(), end_of_list) + 1)


def _parsed(text: str) -> Any:
    _check_sizes(text)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"is damaged at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise InputError("is damaged: it is nested too deeply") from None
    except ValueError:
        raise InputError("is damaged: it holds a number that is too long") from None
