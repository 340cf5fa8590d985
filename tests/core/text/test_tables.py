"""One table, however it is saved."""

import csv
import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from caposaldo.core import text
from caposaldo.core.errors import CaposaldoError, InputError, LimitError
from caposaldo.core.text import POINT_COLUMNS, Plot, Report, Table, csv_lines, point_order, read_batches, read_table


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "list.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        table = read_table(path, POINT_COLUMNS, headerless=point_order)
        return table.text("id"), *(column.tolist() for column in table.coordinates(False))

    return read


@given(
    points=st.lists(
        st.tuples(st.integers(10**9, 3 * 10**9), st.integers(4 * 10**9, 5 * 10**9)), min_size=1, max_size=5
    ),
    separator=st.sampled_from(",;\t| "),
    marks=st.sampled_from([("", "."), ("", ","), (".", ","), (",", ".")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    header=st.sampled_from([["id", "x", "y"], ["PUNTO", "Est", "Nord"], ["Nome", "E[m]", "N[m]"], []]),
    has_title=st.booleans(),
)
def test_every_way_of_saving_gives_the_same_points(
    read, points, separator, marks, encoding, line_end, header, has_title
):
    names = [f"00{number}è" for number in range(len(points))]
    spelled = [[f"{value / 1000:_.3f}".translate({95: marks[0], 46: marks[1]}) for value in point] for point in points]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator=line_end)
    writer.writerows(
        [["Rilievo"], []] * has_title + [header] + [[name, *row] for name, row in zip(names, spelled)] + [[]]
    )
    assert read(text.getvalue().encode(encoding)) == (names, *(np.array(points).T / 1000).tolist())


def test_the_other_cells_tell_whether_a_dot_marks_thousands(read):
    assert read("id;x;y\na;476.891;5.062.180")[1] == [476891]
    assert read("id;x;y\na;476.891;5062180.04")[1] == [476.891]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("id,x,y\na,1476918,174,5062199,750", "row 2: it has 5 cells"),
        ("id;x;y\na;1;2\nb;;3", "row 3, column x: the cell is empty"),
        ("id;x;y\na;1.234;2\nb;1.234.567;2\nc;1.5;2", "decimals or for thousands"),
        ('id,x,y\n"a,1,2\nb,3,4\n', "line 2: a quotation mark"),
        ("id;Est;EST;Nord\na;1;2;3", "more than one column"),
        ("id;x;quota\na;1;2", "no column for 'y'"),
        ("id;x;y\n", "no rows"),
        (b"PK\3\4\0\1" + bytes(range(1, 99)), "not a text file"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_place_and_cause(read, content, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(content)
    assert "list.csv" in str(caught.value)


def test_a_row_of_totals_gets_a_warning(tmp_path):
    (tmp_path / "list.csv").write_text("id,x,y\na,1,2\nb,3,4\nTotale,4,6\n")
    assert "row 4: 'Totale'" in read_table(tmp_path / "list.csv", POINT_COLUMNS).layout.warnings[0]


def test_a_line_past_the_limit_is_refused(read):
    with pytest.raises(LimitError, match="line 2"):
        read("id,x,y\n" + "9" * 200_000)


def test_batches_join_to_the_whole_table(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("id,x,y\n" + "".join(f"{n},{n},1\n" + "\n" * (n % 7 == 0) for n in range(500)) + "a,1,2,3\n")
    whole, joined = read_table(path, POINT_COLUMNS), Table.joined(list(read_batches(path, POINT_COLUMNS, size=64)))
    assert list(joined.raw("x")) == list(whole.raw("x")) == [*map(str, range(500)), "1"]
    assert list(joined.row_numbers) == list(whole.row_numbers)
    assert list(joined.malformed) == [500]


PIECES = ["id", "x", "y", "Est", ",", ";", "\t", " ", '"', "\n", "\r", "1", "1.234", "5062199,7", "45°4'", "# ", "sep="]


@given(st.lists(st.sampled_from(PIECES), max_size=40).map("".join) | st.binary(max_size=80))
def test_any_file_gives_points_or_our_own_error(read, content):
    try:
        names, x, y = read(content)
    except CaposaldoError as error:
        assert "list.csv" in str(error)
    else:
        assert len(names) == len(x) == len(y) > 0
        assert np.isfinite([x, y]).all()


@given(st.lists(st.text('=+-@"a,1 \n%', min_size=1, max_size=6), min_size=1, max_size=4))
def test_written_cells_come_back_and_are_never_formulas(texts):
    cells = [row[0] for row in csv.reader(io.StringIO(csv_lines([texts, [1.5] * len(texts)]), newline=""))]
    assert [cell.removeprefix("'") for cell in cells] == texts
    assert not any(cell.lstrip().startswith(("=", "@", "+a", "-a")) for cell in cells)


def test_a_user_s_text_stays_text_in_a_report():
    name, report, plot = "<script>", Report("<script>", "<script>"), Plot()
    plot.points([0, 1], [0, 1], labels=[name, name])
    for say in (report.heading, report.paragraph, report.warning, report.code):
        say(name)
    report.facts([(name, name)])
    report.table([name], [[name]])
    report.figure(plot, name)
    assert name not in report.html()
    assert "<figcaption>&lt;script&gt;<" in report.html()


@given(st.lists(st.sampled_from(["45", "9", "-0", "59,5", "61", "", "O", "N", "8°", "x", "'"]), min_size=8, max_size=8))
def test_any_split_angle_gives_degrees_or_our_own_error(cells):
    names = ["lat", "p", "s", "NS", "lon", "primi", "secondi", "EO"]
    try:
        lon, lat = text.table_of("list", names, [cells], text.POINT_COLUMNS).coordinates(True)
    except CaposaldoError as error:
        assert "list, row 1" in str(error)
    else:
        assert np.isfinite([lon, lat]).all()
