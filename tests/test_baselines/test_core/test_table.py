from baselines import Table


def test_tables_escape_their_text():
    table = Table("", ["a_b", "%"], [["=x|y", 1.0]])
    assert (r"a\_b" in table.latex(), r"=x\|y" in table.markdown(), "'=x|y" in table.csv()) == (True, True, True)
