"""A file from a spreadsheet or another system loads like a clean one, or the error says where, why and what to do."""

from tests.server import only_on_firn
from tests.server.test_copy import CopyCase

CLEAN = "id,name,price,day\n1,Zoë,1.50,2024-01-31\n2,Li,20.00,2024-02-01\n"
ROWS = [["1", "Zoë", "1.50", "2024-01-31"], ["2", "Li", "20.00", "2024-02-01"]]
CSV = "FORMAT csv, HEADER"


@only_on_firn
class SavedFileTest(CopyCase):
    table = "t (id int, name text, price numeric(8, 2), day date)"

    def assert_loads(self, data: bytes, options: str) -> None:
        for piece_bytes in (1, 1000):
            self.assertEqual(self.load(data, options, piece_bytes).error, {})
            self.assertEqual(self.rows(), ROWS)

    def test_forms_that_need_no_option(self) -> None:
        marked = [("\ufeff" + CLEAN).encode(name) for name in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le")]
        line_ends = [CLEAN.replace("\n", "\r\n"), CLEAN.replace("\n", "\r"), CLEAN.replace("\n", "\r\n", 1), CLEAN[:-1]]
        for data in marked + [text.encode() for text in line_ends]:
            with self.subTest(data=data):
                self.assert_loads(data, "FORMAT csv, HEADER MATCH")

    def test_empty_lines_are_skipped_with_a_notice(self) -> None:
        [notice] = self.load(CLEAN.replace("\n", "\n\n").encode(), CSV).of_kind("N")
        self.assertEqual(notice.diagnostic()["M"], "skipped 3 empty lines, starting at line 2")
        self.assertEqual(self.rows(), ROWS)

    def test_empty_line_of_a_single_column_is_null(self) -> None:
        self.client.run("DROP TABLE t; CREATE TABLE t (a int)")
        self.load(b"1\n\n", "FORMAT csv")
        self.assertEqual(self.rows(), [["1"], [None]])

    def test_the_hinted_option_cures_the_error(self) -> None:
        for data, options, place, hint, cure in [
            (CLEAN.replace(",", ";").encode(), CSV, "line 2", "DELIMITER ';'", f"{CSV}, DELIMITER ';'"),
            (CLEAN.encode(), "HEADER", "line 2", "FORMAT csv", CSV),
            (CLEAN.encode("cp1252"), CSV, "line 2, column name", "ENCODING 'WIN1252'", f"{CSV}, ENCODING 'WIN1252'"),
            (CLEAN.encode("utf-16-le"), CSV, "line 1", "ENCODING 'UTF16LE'", f"{CSV}, ENCODING 'UTF16LE'"),
            (CLEAN.encode(), "FORMAT csv", "line 1, column id", "HEADER", CSV),
            (f"Prices\n{CLEAN}".encode(), CSV, "line 2, column id", "HEADER 2", "FORMAT csv, HEADER 2"),
        ]:
            with self.subTest(hint=hint):
                error = self.load(data, options).error
                self.assertIn(place, error["W"])
                self.assertIn(hint, error["H"])
                self.assert_loads(data, cure)

    def test_values_in_another_spelling(self) -> None:
        for old, new, place, hint in [
            ("1.50", '"1,50"', "line 2, column price", "decimal comma"),
            ("20.00", "20,00", "line 3", "decimal comma"),
            ("20.00", "(20.00)", "line 3, column price", "minus sign"),
            ("2,Li", "Total,", "line 3, column id", "a total"),
            ("20.00", "N/A", "line 3, column price", "NULL 'N/A'"),
            ("2024-01-31", "31/01/2024", "line 2, column day", "DateStyle = 'DMY'"),
        ]:
            with self.subTest(new=new):
                error = self.load(CLEAN.replace(old, new).encode(), CSV).error
                self.assertIn(place, error["W"])
                self.assertIn(hint, error["H"])

    def test_lines_are_counted_as_an_editor_does(self) -> None:
        error = self.load(b'1,"two\nlines",1,\n\nx,,,\n', "FORMAT csv").error
        self.assertEqual(error["W"], 'COPY t, line 4, column id: "x"')

    def test_header_that_loads_as_a_row_gets_a_notice(self) -> None:
        self.client.run("DROP TABLE t; CREATE TABLE t (city text, country text)")
        [notice] = self.load(b"City,Country\nBern,CH\n", "FORMAT csv").of_kind("N")
        self.assertIn("HEADER", notice.diagnostic()["H"])

    def test_header_in_another_order_gets_a_notice(self) -> None:
        self.client.run("DROP TABLE t; CREATE TABLE t (city text, country text)")
        [notice] = self.load(b"Country,City\nCH,Bern\n", CSV).of_kind("N")
        self.assertIn("(country, city)", notice.diagnostic()["H"])

    def test_empty_rows_of_a_spreadsheet_get_a_notice(self) -> None:
        [notice] = self.load(f"{CLEAN},,,\n".encode(), CSV).of_kind("N")
        self.assertEqual(notice.diagnostic()["M"], "loaded 1 row of nothing but NULLs, starting at line 4")

    def test_client_encoding_is_the_default(self) -> None:
        self.client.run("SET client_encoding = 'LATIN1'")
        self.load(CLEAN.encode("latin-1"), CSV)
        self.assertEqual(self.dump(CSV), CLEAN.encode("latin-1"))
        self.client.run("RESET client_encoding")
        self.assertEqual(self.rows(), ROWS)
