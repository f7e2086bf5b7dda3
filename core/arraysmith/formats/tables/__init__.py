"""From text or a workbook to the elements of an array.

    text, workbook   a `Sheet`: rows of cells, with the lines that they came from
    finding          a `FoundTable`: the rows of elements, and the role and unit of each column. It draws on
                     `header` (where the header is), `headings` (what it means) and `guessing` (what the cells tell)
    elements         an `Array`, from the `positions` and the `weights` that the `columns` hold

`numbers` reads one cell and `values` a column of them. `pasting` does the same job for the window's element table.
"""
