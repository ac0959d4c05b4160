"""A field pack in the hands of a crew."""

import openpyxl


class Pack:
    def __init__(self, path):
        self.book = openpyxl.load_workbook(path)

    def _cells(self, sheet):
        header, *lines = self.book[sheet].iter_rows()
        return [
            {title.value: cell for title, cell in zip(header, line, strict=True)} for line in lines
        ]

    def rows(self, sheet):
        return [{title: cell.value for title, cell in row.items()} for row in self._cells(sheet)]

    def fill(self, sheet, where, entries):
        """Type the entries into every row that has these values."""
        rows = [
            row
            for row in self._cells(sheet)
            if all(row[title].value == value for title, value in where.items())
        ]
        assert rows
        for row in rows:
            for title, value in entries.items():
                row[title].value = value
        return self

    def save(self, path):
        path.parent.mkdir(exist_ok=True)
        self.book.save(path)
