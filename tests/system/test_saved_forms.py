"""A case and its table give the same answer however an editor or a spreadsheet saved them."""
import unittest

import support

CASE = f"""# Béton, between 27 °C and 127 °C
title = "Mur en béton"

[mesh]
file = "{support.GEO}/strips.geo"
numbers = {{ n = 1, h = 0.25 }}

[materials.s1]
conductivity = {{ file = 'données\\k.csv' }}

[boundaries]
left.temperature = 400
right.temperature = 300
"""
TABLE = "Température (K),k\n250,1.25\n350,1.75\n450,2.25\n"

# k = T/200, whose integral from 300 K to 400 K crosses the unit square.
FLOW = (400**2 - 300**2) / 400
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")


class SavedForms(support.Case):
    def attempt(self, case, table, **options):
        self.write("parts/données/k.csv", table)
        return self.solve(self.write("parts/case.toml", case), **options)

    def assertSame(self, case=CASE, table=TABLE):
        result = self.attempt(case, table)
        self.assertClose(result.run["boundaries"]["left"]["heat_flow"], FLOW, rel=1e-3)
        self.assertEqual(result.summary["title"], "Mur en béton")
        return result.run["boundaries"]["left"]["heat_flow"]

    def test_encodings_and_line_ends(self):
        clean = self.assertSame()
        for encoding in ENCODINGS:
            with self.subTest(encoding):
                saved = (text.replace("\n", "\r\n").encode(encoding) for text in (CASE, TABLE))
                self.assertEqual(self.assertSame(*saved), clean)

    def test_spreadsheets(self):
        clean = self.assertSame()
        header, *rows = TABLE.splitlines(keepends=True)
        for table in (TABLE.replace(",", ";").replace(".", ","),
                      TABLE.replace(",", "\t"),
                      "Essai 3,\n,\n" + TABLE.replace("\n", "\n,\n"),
                      "".join(rows),
                      header + "".join(reversed(rows))):
            with self.subTest(table):
                self.assertEqual(self.assertSame(table=table), clean)

    def test_doubt_is_named(self):
        for case, table, words in (
                (CASE, TABLE.replace(".", ","), r"k\.csv:2.*decimal comma"),
                (CASE, TABLE.replace("(K)", "(°C)"), r"k\.csv:1.*temperature_unit"),
                (CASE.replace("'", '"'), TABLE, r"case\.toml:9.*backslash"),
                (CASE.replace("'", "’"), TABLE, r"case\.toml:9.*curly quotes")):
            with self.subTest(words):
                self.assertRegex(self.attempt(case, table, status=2).stderr, words)

    def test_logs_of_time(self):
        """A block of 100 J/K takes a triangle of 1000 J, so it ends 10 K warmer."""
        case = CASE.split("conductivity")[0] + """conductivity = 1
            density = 1
            specific_heat = 100
            power.file = "données/k.csv"
            [time]
            end = 20
            initial = 300"""
        for log in ("t (s),P (W)\n0,0\n7.5,100\n20,0\n",
                    "Zyklus;\nZeit [ms];P [kW]\n0;0\n7500;0,1\n20000;0\n".encode("utf-16"),
                    "Time\tP\n23:00:50\t0\n23:00:57.5\t100\n23:01:10\t0\n"):
            with self.subTest(log):
                run = self.attempt(case, log).run
                self.assertClose(run["regions"]["s1"]["T_mean"], 310, rel=1e-7)
        refusal = self.attempt(case, "t,P\n0,0\n20,1\n", status=2).stderr
        self.assertRegex(refusal, r'k\.csv:1.*of = "t"')

    def test_the_case_in_the_reference(self):
        page = (support.ROOT / "docs" / "case.md").read_text(encoding="utf-8")
        case = page.split("```toml\n")[1].split("```")[0].replace("../geo", str(support.GEO))
        run = self.solve(case).run
        # 40 K across four resistances in series, with each k at its plate's mean temperature.
        flux = 40 / (0.01 / 15.56 + 2e-4 + 0.01 / 32.7 + 1 / 500)
        self.assertClose(run["boundaries"]["left"]["heat_flow"], 0.02 * flux, rel=1e-3)


if __name__ == "__main__":
    unittest.main()
