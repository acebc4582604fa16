import gzip
import zipfile

import pytest

from scbf_safety.errors import InputError
from scbf_safety.files.text import MAX_LINE_CHARACTERS, read_lines, read_text

TEXT = "name,x\nLæsø,1\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_usual_encoding_and_line_end_gives_the_same_text(tmp_path, encoding, line_end):
    path = tmp_path / "file"
    path.write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(path, 100) == TEXT
    assert "".join(read_lines(path)) == TEXT


def test_a_stray_zero_byte_does_not_make_a_file_binary(tmp_path):
    (tmp_path / "file").write_text(f"{TEXT}\0{TEXT}", encoding="utf-8")
    assert "".join(read_lines(tmp_path / "file")) == 2 * TEXT


def test_compressed_files_are_known_by_content(tmp_path):
    (tmp_path / "gz").write_bytes(gzip.compress(TEXT.encode("utf-16")))
    with zipfile.ZipFile(tmp_path / "zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("day.csv", TEXT)
        archive.writestr("__MACOSX/._day.csv", "\0")
    assert read_text(tmp_path / "gz", 100) == read_text(tmp_path / "zip", 100) == TEXT


@pytest.mark.parametrize(
    ("members", "cause"),
    [(["a.csv", "b.csv"], "holds 2 files"), (["[Content_Types].xml"], "save it as CSV")],
)
def test_an_archive_that_is_not_one_text_file_is_refused(tmp_path, members, cause):
    with zipfile.ZipFile(tmp_path / "zip", "w") as archive:
        for name in members:
            archive.writestr(name, TEXT)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "zip", 100)


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [("flag_bits", 1, "password"), ("compress_type", 9, "compression")],
    ids=["encrypted", "Deflate64"],
)
def test_an_archive_that_cannot_be_unpacked_says_why(tmp_path, field, value, cause):
    with zipfile.ZipFile(tmp_path / "zip", "w") as archive:
        archive.writestr("day.csv", TEXT)
        setattr(archive.getinfo("day.csv"), field, value)
    with pytest.raises(InputError, match=f"cannot unpack .*{cause}"):
        read_text(tmp_path / "zip", 100)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (gzip.compress(TEXT.encode() * 99)[:-12], "cannot read"),
        (b"x" * MAX_LINE_CHARACTERS, "line 1: longer than the limit"),
    ],
    ids=["binary", "cut off", "endless line"],
)
def test_unreadable_content_names_its_cause(tmp_path, content, cause):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        list(read_lines(tmp_path / "file"))


def test_the_size_limit_counts_what_is_unpacked(tmp_path):
    (tmp_path / "file").write_bytes(gzip.compress(b"a" * 10_000))
    with pytest.raises(InputError, match="limit of 1,000 characters"):
        read_text(tmp_path / "file", 1000)


def test_a_missing_file_or_a_folder_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read_text(tmp_path / "absent", 100)
    with pytest.raises(InputError, match="directory"):
        read_text(tmp_path, 100)
