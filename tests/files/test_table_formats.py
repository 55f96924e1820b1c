"""Interleavers in source code, in the files of a ROM, and beside addresses, sizes and notes."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import scipy.io

from bmst_run import BmstCode, CodeFile, design, hamming, pam
from bmst_run.analysis.construction.own_tables import OwnTables
from bmst_run.core.errors import BmstError
from bmst_run.files.tables.interleavers import read_interleavers
from tests.files.test_interleavers import drawn, joined

PI, OTHER = [2, 0, 5, 1, 3, 4], [4, 2, 0, 5, 3, 1]
LONG = drawn(2, 20)
VHDL = "type t is array ({}) of natural range 0 to 5; / constant PI : t := ({});"
MIF = "DEPTH=8; / WIDTH=3; / ADDRESS_RADIX = HEX; / DATA_RADIX = {}; / CONTENT / BEGIN / {} / END;"
SORTED = pd.DataFrame({"pi": PI}).sort_values("pi")


@pytest.fixture
def read(tmp_path):
    """The tables of a file. In a text, ` / ` separates lines."""

    def run(text=None, Q=2, inverse=False, **options):
        if text is not None:
            (tmp_path / "t").write_text(text.replace(" / ", "\n"))
        tables = read_interleavers(tmp_path / "t", Q=Q, inverse=inverse, **options)
        return OwnTables.of(tables, "", inverse).without_identity().permutations

    return run


SURE = [
    VHDL.format("5 downto 0", "4, 3, 1, 5, 0, 2"),
    VHDL.format("N-1 DOWNTO 0", "4, 3, 1, / 5, 0, 2"),
    VHDL.format("0 to 5", "2, 0, 5, 1, 3, 4"),
    VHDL.format("natural range <>", "2, 0, 5, 1, 3, 4"),
    VHDL.format("5 downto 0", "1 => 0, 0 => 2, 2 => 5, 3 => 1, 5 => 4, 4 => 3, others => 0"),
    "subtype i is natural range 5 downto 0; / " + VHDL.format("i", "4, 3, 1, 5, 0, 2"),
    "constant PI : integer_vector(5 downto 0) := (4, 3, 1, 5, 0, 16#2#);",
    "type t is array (0 to 5) of unsigned(2 downto 0); / "
    'constant PI : t := ("010", "000", "101", "001", "011", 3x"4");',
    "localparam int PI [5:0] = '{4, 3, 1, 5, 0, 2};",
    "localparam logic [2:0] PI [N-1:0] = / '{4, 3, 1, 5, 0, 2};",
    "localparam logic [2:0] PI [6] = '{2, 0, 5, 1, 3, 4};",
    "localparam logic [5:0][2:0] PI = {3'd4, 3'd3, 3'd1, 3'd5, 3'd0, 3'b010};",
    "localparam [0:17] PI = {3'd2, 3'd0, 3'd5, 3'd1, 3'd3, 3'd4};",
    "typedef int t [5:0]; / localparam t PI = '{4, 3, 1, 5, 0, 2};",
    "int PI [5:0] = '{1: 0, 0: 2, 2: 5, 3: 1, 4: 3, 5: 4};",
    "reg [2:0] pi [5:0]; / initial begin / pi[5] = 4; pi[4] = 3; pi[3] = 1; / "
    "pi[2] = 3'd5; pi[1] = 0; pi[0] = 2; / end",
    "#include <stdint.h> / enum { N = 6 }; / const uint8_t pi[N] = { / 2, 0, 5, / 1, 3, 4, / };",
    "#if 0 / int old[6] = {1, 0, 2, 3, 4, 5}; / #endif / int pi[6] = {2, 0, 5, 1, 3, 4};",
    "int pi[6] = {[1] = 0, [0] = 2, [2] = 5, [3] = 1, [4] = 3, [5] = 4};",
    "int pi[] = {2,0,5,1,3,4}; / void f() { for (j = 0; j < 6; j++) y[j] = x[pi[j]]; }",
    "pub const PI: [usize; 6] = [2, 0, 5, 1, 3, 4usize];",
    "pi := [6]int{2, 0, 5, 1, 3, 4}",
    "let pi = vec![2, 0, 5, 1, 3, 4];",
    "import numpy as np / pi = np.array([2, 0, 5, 1, 3, 4], dtype=np.int16)",
    "pi = {1: 0, 0: 2, 2: 5, 3: 1, 4: 3, 5: 4}",
    *(
        f"pi = {call.format(PI)}"
        for call in (
            "torch.LongTensor({})",
            "torch.as_tensor({}, device='cuda:0')",
            "pd.Series({}, name='pi')",
            "bytes({})",
            "array('H', {})",
            "np.array({}, dtype=np.dtype('u2'), ndmin=1)",
            "list(map(int, {}))",
            "Int32Array.from({});",
            "Object.freeze({});",
            "new Uint8Array({});",
            "{} as const;",
        )
    ),
    "const pi = Uint16Array.of(2, 0, 5, 1, 3, 4);",
    "p = [3 1 6 ... / 2 4 5]';",
    "p <- c(3, 1, 6, 2, 4, 5)",
    "output,input / 1,0 / 3,1 / 0,2 / 4,3 / 5,4 / 2,5",
    "index,pi / 0,2 / 1,0 /  / 2,5 / 3,1 / 4,3 / 5,4",
    "value;address / 0;1 / 1;3 / 2;0 / 3;4 / 4;5 / 5;2",
    "# index value / 1 0 / 3 1 / 0 2 / 4 3 / 5 4 / 2 5",
    "index: 1 3 0 4 5 2 / pi: 0 1 2 3 4 5",
    '{"index": [1, 3, 0, 4, 5, 2], "pi": [0, 1, 2, 3, 4, 5]}',
    SORTED.to_csv(),
    SORTED.set_axis([0], axis=1).to_csv(),
    SORTED.T.to_csv(),
    SORTED.pi.to_json(),
    *(SORTED.to_json(orient=orient) for orient in ("columns", "index", "split", "table")),
    "6 / 2 0 5 1 3 4",
    "6 / 2 / 0 / 5 / 1 / 3 / 4",
    "1 6 / 2 0 5 1 3 4",
    "# the number of tables / 1 /  / # their length / 6 /  / 2 0 5 1 3 4",
    'j,pi,note / 0,2,first of 6 / 1,0, / 2,5,"odd, but right" / 3,1, / 4,3,see (4) / 5,4,last',
    "note\tpi / the first\t2 / \t0 / x\t5 / \t1 / \t3 / \t4",
    "2,**first** / 0,<b>odd</b> / 5,2nd try / 1, / 3, / 4,",
    "2,0,5,1,3,4,the only table",
    "@3 1 3 4 // the second half / @0 2 0 5",
    "0_10 / 000 / 1_01 / 001 / 011 / 100",
    "// 0x00000000 / 2 / 0 / 5 / 1 / 3 / 4 / x / x",
    "; a ROM / memory_initialization_radix=2; bits / memory_initialization_vector= / "
    "010, 000, 101, / 001, 011, 100;",
    "% two / lines % / " + MIF.format("BIN", "3 : 001 011 100; / 0 : 010; -- first / 1 : 0 101;"),
    MIF.format("DEC", "0 : 2 0 -3 1 3 -4;"),
    "output,input; # as on the board / 1,0; / 3,1; / 0,2; / 4,3; / 5,4; / 2,5;",
]


@pytest.mark.parametrize("text", SURE, ids=range(len(SURE)))
def test_one_table_with_no_warning(read, caplog, text):
    assert (read(text), caplog.text) == ([PI], "")


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("localparam [17:0] PI = {3'd4,3'd3,3'd1,3'd5,3'd0,3'd2};", "the lowest bits"),
        ("wire [17:0] pi; / assign pi = {3'd4,3'd3,3'd1,3'd5,3'd0,3'd2};", "the lowest bits"),
        ("constant PI : table_t := (2, 0, 5, 1, 3, 4);", "a range that this file does not show"),
        ("int pi[6] = {2,0,5,1,3,4}; / int pi_inv[6] = {1,3,0,4,5,2};", "pi_inv is left out"),
        ("int deint[6] = {1,3,0,4,5,2}, pi[6] = {2,0,5,1,3,4};", "deint is left out"),
        ("pi,inverse / 3,2 / 1,4 / 6,1 / 2,5 / 4,6 / 5,3", "inverse is left out"),
        ("pi: 2 0 5 1 3 4 / pi_inv: 1 3 0 4 5 2", "pi_inv is left out"),
        ("input,output / 0,1 / 1,3 / 2,0 / 3,4 / 4,5 / 5,2", "one input place to one output"),
        ("pi = Interleaver([2, 0, 5, 1, 3, 4])", "passes through a call"),
        ("2 / 0 / 5 / 6 is left out / 1 / 3 / 4", "line 4, '6 is left out', is taken as"),
        ("2 / 0 / 5 / 1 / 3 / 4 / 0 / 0", "2 of its zeros"),
        ("3 1 6 2 4 5 0 0", "2 of its zeros"),
        (MIF.format("UNS", "[0..7] : 0; / 0 : 2 0 5 1 3 4;"), "2 of its zeros"),
    ],
)
def test_one_table_with_a_warning(read, caplog, text, warning):
    assert read(text) == [PI]
    assert warning in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "type row is array (5 downto 0) of natural; / type rom is array (1 to 2) of row; / "
        "constant PI : rom := ((4, 3, 1, 5, 0, 2), / (1, 3, 5, 0, 2, 4));",
        VHDL.format("1 downto 0, 0 to 5", "(4, 2, 0, 5, 3, 1), (2, 0, 5, 1, 3, 4)"),
        "int PI [1:0][6] = '{'{4, 2, 0, 5, 3, 1}, '{2, 0, 5, 1, 3, 4}};",
        "int pi10[] = {4, 2, 0, 5, 3, 1}; / int pi9[] = {2, 0, 5, 1, 3, 4};",
        "P = zeros(2, 6); / P(2,:) = [5 3 1 6 4 2]; / P(1,:) = [3 1 6 2 4 5];",
        "P = {[3 1 6 2 4 5], [5 3 1 6 4 2]};",
        "P{1} = [3 1 6 2 4 5]; / P{2} = [5 3 1 6 4 2];",
        '{"names": ["a", "b"], "tables": [{"id": 1, "pi": [2,0,5,1,3,4]}, {"pi": [4,2,0,5,3,1]}]}',
        "2 / 6 / 2 0 5 1 3 4 / 4 2 0 5 3 1",
        "@0 2 0 5 1 3 4 / @8 4 2 0 5 3 1",
        "2 0 5 1 3 4 0 0 4 2 0 5 3 1 0 0",
        "2 0 5 1 3 4 4 2 0 5 3 1 0 0 0 0",
        "# name: P / # type: cell / # rows: 1 / # columns: 2 / "
        + "".join(
            f"# name: <cell-element> / # type: matrix / # rows: 1 / # columns: 6 /  {joined([x])}"
            for x in (PI, OTHER)
        ),
    ],
)
def test_two_tables(read, text):
    assert read(text) == [PI, OTHER]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({str(j): x for j, x in enumerate(LONG[0] + LONG[1])}, sort_keys=True),
        pd.DataFrame(LONG).to_json(),
        pd.DataFrame(np.transpose(LONG), columns=["pi1", "pi2"]).to_json(),
        "@0 / " + joined(LONG, "\n", form="{:02X}"),
        joined(LONG, "\n", form="{:09_b}"),
        "MEMORY_INITIALIZATION_RADIX = 16; / MEMORY_INITIALIZATION_VECTOR = "
        + joined(LONG, ",\n", ",", "{:x}")[:-1]
        + ";",
        "DEPTH=64; WIDTH=5; CONTENT BEGIN [0..3F]:0; "
        + "".join(f"{j:X}:{x:X}; / " for j, x in enumerate(LONG[0] + LONG[1]))
        + "END;",
    ],
    ids=range(7),
)
def test_tables_of_more_than_sixteen_entries(read, text):
    assert read(text) == LONG


@pytest.mark.slow
def test_source_code_at_the_papers_largest(read):
    tables = drawn(11, 10_000)
    rows = ",\n".join("'{" + ", ".join(f"14'd{x}" for x in row[::-1]) + "}" for row in tables)
    assert read(f"localparam logic [13:0] PI [11][9999:0] = '{{{rows}}};") == tables


def test_a_hexadecimal_table_that_starts_with_ten(read):
    table = [10, *range(10), 11]
    assert read(joined([table], "\n", form="{:x}")) == [table]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("p = fliplr([4 3 1 5 0 2]);", r"line 1: 'fliplr' is not a number.*\$writememh"),
        ("p = np.argsort([1, 3, 0, 4, 5, 2])", "'np.argsort' is not a number"),
        ("p = pd.Series([0, 2, 1], index=[1, 0, 2])", "does more than hold"),
        ("p = [4, 3, 1, 5, 0, 2][::-1]", "p is computed"),
        ("p = [2 0 5 1 3 4] + 1;", "p is computed"),
        ("p = [4 3 1 5 0 2]; / p = p(end:-1:1);", "line 2: p is set more than once"),
        ("int p[6] = {2, 0, N-1, 1, 3, 4};", "'N' is not a number"),
        ("int p[6] = {2, 0, 5, 1, 3, 4", "never closed"),
        ("localparam [17:0] P = {{2{3'd0}}, 3'd1, 3'd2};", "both numbers and lists"),
        ("int P [6] = '{2'd2, 2'd0, 2'd5, 2'd1, 2'd3, 2'd4};", "2'd5.* is not a whole number"),
        ("case (a) / 0: y = 2; / 1: y = 0; / 2: y = 1; / endcase", r"source code.*\$writememh"),
        (VHDL.format("0 to 5", "0 => 2, 1 => 0, 3 => 1"), "index 2 is missing"),
        ("int p[] = {2,0,5,1,3,4}; / int taps[] = {1, 0};", "--tables-variable"),
        ("int p[] = { / 2, 0, 5, / 1, 3, 3};", r"3 at index 4 \(line 3\) and at index 5"),
        ("int p[] = {2,0,5,1,3,4}, p_inv[] = {1,3,0,4,5,5};", "p_inv, .* lacks 2"),
        ("output,input / 1,0 / 1,1 / 0,2 / 3,3", "outputs does not name each place once"),
        ("index,pi1,pi2 / 1,0, / 0,1,", "only 1 of them have entries"),
        ("a,b,note / 1,0,one / NaN,2,two / 2,1,three", "line 3, column 1: 'NaN'"),
        ("2 / 6 / 2 0 5 1 3 4", "the sizes 2 and 6, but 6 entries follow"),
        ("@0 2 0 / @3 1 3 4", "address 2 .* has no value"),
        ("@0 2 0 5 1 3 1x", "line 1: '1x' is not a number in radix 16"),
        ("memory_initialization_radix=2; / memory_initialization_vector=10,02;", "line 2: '02'"),
        ("memory_initialization_vector=1,0;", "needs a memory_initialization_radix"),
        (MIF.format("UNS", "7 : 1 0;"), "line 7: .* DEPTH of 8"),
        (MIF.format("UNS", "0 : 1 0;")[:-4], "cut short"),
    ],
)
def test_what_is_not_sure_is_refused_with_its_cause(read, text, cause):
    with pytest.raises(BmstError, match=cause):
        read(text)


def test_at_rate_one_the_layout_must_show_a_length_or_the_padding(read):
    assert read("6 / 2 0 5 1 3 4", Q=1) == read("2 0 5 1 3 4 0 0", Q=1) == [PI]
    with pytest.raises(BmstError, match=r"the length or the first entry.*--tables-in columns"):
        read("6 / 2 / 0 / 5 / 1 / 3 / 4", Q=1)
    assert read(Q=1, tables_in="columns") == read(Q=7) == [[6, *PI]]
    with pytest.raises(BmstError, match="7 entries from 0, or 6 from 1"):
        read("3 1 6 2 4 5 0 0", Q=1)


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("2 / 0 /  / 1 / 3 / 4", 3),
        ("2 /  / 5 / 1 / 3 / 4", 2),
        ("pi, / 2, / 0, / , / 1, / 3, / 4,", 4),
        ('pi / "" / 2 / 0 / 1 / 3 / 4', 2),
        ('2 / 0 / 1 / 3 / 4 / ""', 6),
        ("2 /  / 0 /  /  /  / 1 /  / 3 /  / 4", 2),
    ],
)
def test_an_empty_cell_that_leaves_a_shorter_permutation_gets_a_warning(read, caplog, text, line):
    assert len(read(text, Q=1)[0]) == 5
    assert f"line {line} is blank, and the table has 5 entries" in caplog.text


def test_an_empty_cell_of_a_sheet_gets_a_warning(read, caplog, tmp_path):
    pd.DataFrame({"pi": [2, 0, None, 1, 3, 4]}).to_excel(tmp_path / "t.xlsx", index=False)
    (tmp_path / "t.xlsx").rename(tmp_path / "t")
    read(Q=1)
    assert "line 4 is blank" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        joined([PI, OTHER], "\n\n", "\n\n"),
        "pi\n\n" + joined([PI, OTHER], "\n", "\n\n"),
        joined([PI, OTHER], "\n").replace("5", "# a remark\n5"),
    ],
)
def test_blank_lines_that_only_space_the_entries_get_no_warning(read, caplog, text):
    assert (read(text), caplog.text) == ([PI, OTHER], "")


def test_a_header_that_gives_the_direction_needs_no_option(read):
    assert read("input,output / 0,1 / 1,3 / 2,0 / 3,4 / 4,5 / 5,2", inverse=True) == [PI]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("int a[] = {2,0,5,1,3,4}, b[] = {1,3,0,4,5,2};", "b, table 1 is the inverse of"),
        ("1,0 / 3,1 / 0,2 / 4,3 / 5,4 / 2,5", "column 2 is the identity"),
        ("int a[] = {2,0,5,1,3,4}, inv[] = {3,1,0,4,5,2};", "inverts none of the other"),
    ],
)
def test_a_second_table_that_may_be_none_gets_a_warning(read, caplog, text, warning):
    assert len(read(text)) == 2
    assert warning in caplog.text


def test_one_array_of_source_code_can_be_chosen(read):
    assert read("int a[] = {1, 0}, b[] = {2,0,5,1,3,4}, c[] = {N-1, 0, 1};", variable="b") == [PI]


def test_a_cell_array(read, tmp_path):
    cells = np.empty(2, object)
    cells[:] = np.array(PI) + 1.0, np.array(OTHER) + 1.0
    scipy.io.savemat(tmp_path / "t", {"P": cells}, appendmat=False)
    assert read() == [PI, OTHER]


def test_our_own_code_file(read, tmp_path):
    made = design("4-pam", "1/2", copies=6, memory=2, bicm=True)
    CodeFile(made.code, made.signal_set, bit_mapper=made.bit_mapper).write(tmp_path / "t")
    assert read() == list(map(list, made.code.interleavers))
    assert read(option="--bit-variable") == [list(made.bit_mapper.interleaver)]
    CodeFile(BmstCode.random(hamming(3, 2), 1, interleave_first=True), pam(2)).write(tmp_path / "t")
    with pytest.raises(BmstError, match="pi_0, is not the identity"):
        read()


@pytest.mark.skipif(not shutil.which("iverilog"), reason="needs Icarus Verilog")
@pytest.mark.parametrize("task", ["$writememh", "$writememb"])
def test_a_simulator_finds_the_same_entries(read, tmp_path, task):
    """It indexes a concatenation, and dumps a descending memory that the table does not fill."""
    fields = ", ".join(f"5'd{x}" for x in LONG[0][::-1])
    source = f"""module m; localparam [99:0] PI = {{{fields}}}; reg [4:0] rom [31:0]; integer j;
        initial begin for (j = 0; j < 20; j = j + 1) rom[j] = PI[5*j +: 5]; {task}("t", rom); end
        endmodule"""
    (tmp_path / "m.v").write_text(source)
    for command in (["iverilog", "-o", "m", "m.v"], ["vvp", "m"]):
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert read() == read(source) == LONG[:1]
