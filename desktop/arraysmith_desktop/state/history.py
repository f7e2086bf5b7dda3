"""The open document, where it is saved, and its undo history."""

from pathlib import Path

from arraysmith.design.document import Document

_MOST_UNDOS = 200


class History:
    """The present document, with those before and after it. Documents are immutable, so none is copied."""

    def __init__(self, document: Document) -> None:
        self.start(document, None)

    def start(self, document: Document, path: Path | None, saved: bool = True) -> None:
        """Begins afresh with this document, and nothing to undo."""
        self.document = document
        self.path = path
        self.past: list[Document] = []
        self.future: list[Document] = []
        self._saved = document if saved else None
        self._last_step: object = None

    @property
    def modified(self) -> bool:
        """Whether the document differs from the one that was last saved."""
        return self.document is not self._saved

    def mark_saved(self, document: Document, path: Path) -> None:
        """Notes that this document, which need no longer be the present one, was written to `path`."""
        self._saved = document
        self.path = path

    def record(self, document: Document, step: object = None) -> None:
        """Makes this the present document. Successive changes with the same `step` are undone together."""
        if step is None or step != self._last_step:
            self.past = [*self.past[1 - _MOST_UNDOS :], self.document]
        self.document = document
        self.future = []
        self._last_step = step

    def end_step(self) -> None:
        """Makes the next change an undo step of its own."""
        self._last_step = None

    def undo(self) -> None:
        """Goes back one step. `past` must not be empty."""
        self.future.append(self.document)
        self.document = self.past.pop()

    def redo(self) -> None:
        """Goes forward one step. `future` must not be empty."""
        self.past.append(self.document)
        self.document = self.future.pop()
