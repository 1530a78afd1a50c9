import pytest

from cirqcool.errors import InputError
from cirqcool.problems.readers.text import read_text


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
def test_encodings_and_line_endings_give_one_text(tmp_path, encoding, ending):
    (tmp_path / "f").write_bytes(f"# 0.74 Å{ending}{ending}b{ending}".encode(encoding))
    assert read_text(tmp_path / "f") == "# 0.74 Å\n\nb\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a\n# Å".encode("cp1252"), "line 2 .* byte 0xc5"),
        (b"abc\0\1\2", "binary"),
        (b"a" * 101, "at most"),
    ],
)
def test_unreadable_content_is_refused(tmp_path, content, message):
    (tmp_path / "f").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "f", limit=100)


def test_missing_files_and_folders_are_refused(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="not a regular file"):
        read_text(tmp_path)
