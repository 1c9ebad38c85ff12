# SPDX-License-Identifier: LGPL-2.1-or-later
"""--help, the man page and the manual come from one table of options."""
import re
import unittest

from harness import BUILD, SOURCE, CommandTest, tool


class Options(CommandTest):
    def test_the_manual_holds_the_table(self) -> None:
        table = tool(BUILD / "tools/sdtv-manual").decode()
        self.assertTrue(table in (SOURCE / "docs/command.md").read_text(),
                        "paste what build/tools/sdtv-manual prints into docs/command.md")

    def test_the_man_page_has_what_help_has(self) -> None:
        page = (BUILD / "tools/sdtv.1").read_text().replace("\\-", "-")
        sections = {text.split()[0]: text for text in page.split(".SS sdtv ")[1:]}
        self.assertIn("convert", sections)
        for command, section in sections.items():
            shown = re.findall(r"(?m)^  (?:-\w, )?(--[\w-]+)", self.sdtv(command, "--help").stdout.decode())
            listed = re.findall(r"(?m)^\.B\n\\&(?:-\w, )?(--[\w-]+)", section)
            self.assertEqual(["--help", *listed], shown)


if __name__ == "__main__":
    unittest.main()
