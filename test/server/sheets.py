"""Imports files for the tests, and keeps what the server says."""

import json
from datetime import UTC, datetime

import psycopg
import pytest

ORIGIN = "2027-01-11 00:00"
DAY = 1440


class Importer:
    """Each call makes the problem `p` anew, unless it replaces the orders. A dict is of files by name."""

    def __init__(self, db):
        self.db = db
        self.notices, self.warnings = [], []
        db.add_notice_handler(self.note)

    def note(self, notice):
        # The tests' dates will be in the past one day.
        if "ago: at 2027" not in notice.message_primary:
            is_warning = notice.severity_nonlocalized == "WARNING"
            (self.warnings if is_warning else self.notices).append(notice.message_primary)

    def __call__(self, content, format="auto", origin=ORIGIN, **options):
        if not options.get("replace"):
            self.db.execute("DELETE FROM jss_problems WHERE problem = 'p'")
        self.notices.clear()
        self.warnings.clear()
        content = content.encode() if isinstance(content, str) else content
        options = json.dumps(options | ({"origin": origin} if origin else {}), ensure_ascii=False)
        sql = "SELECT format FROM jss_import('p', %s, %s, %s::jsonb)"
        if isinstance(content, dict):
            sql = "SELECT format FROM jss_import('p', %s::bytea[], %s, %s::jsonb, %s)"
            self.format = self.db.value(sql, list(content.values()), format, options, list(content))
        else:
            self.format = self.db.value(sql, content, format, options)
        return self.db.value("SELECT jss_export('p')")

    def questions(self, content, **options):
        """What an import asks, and the options that it offers to paste."""
        with pytest.raises(psycopg.DataError, match="question") as caught:
            self(content, **options)
        hint = caught.value.diag.message_hint
        return caught.value.diag.message_detail, json.loads(hint[hint.index("{") :])

    def rows(self, table, columns):
        sql = f"SELECT {columns} FROM jss_{table} WHERE problem = 'p'"
        return sorted(
            self.db.execute(sql).fetchall(), key=lambda row: [(c is None, c) for c in row]
        )

    def column(self, table, column):
        return [value for (value,) in self.rows(table, column)]

    def said(self, words):
        return any(words in notice for notice in self.notices)

    def warned(self, words):
        return any(words in warning for warning in self.warnings)

    def due(self):
        return self.column("jobs", "jss_timestamp(problem, due_time)")


def utc(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC)
