"""A file's content in blocks, unpacked if it is gzip, and never more than the limits allow."""

import codecs
import gzip
import stat
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path

from sensors.files import limits
from staging.errors import InputError

BLOCK_BYTES = 1 << 20
_GZIP_MARK = b"\x1f\x8b"

Progress = Callable[[float], None]


class Content:
    """Can be read from the start any number of times."""

    def __init__(self, path: Path, progress: Progress | None = None) -> None:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            raise InputError("this is a folder, a pipe or a device, not a file")
        limits.check_size(status.st_size)
        self.cut_short = False
        """True once a gzip stream was found to end too early."""
        self._path = path
        self._size = status.st_size
        self._progress = progress
        self._packing_ratio = 1.0

    def blocks(self) -> Iterator[bytes]:
        with self._path.open("rb") as file:
            packed = file.peek(2).startswith(_GZIP_MARK)
            source = gzip.GzipFile(fileobj=file) if packed else file
            total = 0
            while block := self._read_block(source.read1):
                total += len(block)
                self._packing_ratio = total / file.tell()
                limits.check_unpacked_size(total, self._packing_ratio)
                if self._progress:
                    self._progress(file.tell() / max(self._size, 1))
                yield block

    def head(self, size: int) -> bytes:
        head = b""
        for block in self.blocks():
            head += block
            if len(head) >= size:
                break
        return head[:size]

    def refuse_bomb(self) -> None:
        """Unpack a suspect gzip file unread, which finds a bomb much sooner than parsing would."""
        for _ in self.blocks():
            if self._packing_ratio <= limits.MAX_PACKING_RATIO / 2:
                return

    def text_blocks(self, encoding: str) -> Iterator[str]:
        """Whole lines that end in `\\n`. Only the file's last line may come without one."""
        decoder = codecs.getincrementaldecoder(encoding)("replace")
        rest = ""
        for block in self.blocks():
            lines, end, rest = (rest + _plain(decoder.decode(block))).rpartition("\n")
            limits.check_count(len(rest), limits.MAX_LINE_CHARACTERS, "characters in a line")
            if end:
                yield lines + end
        if rest:
            yield rest

    def _read_block(self, read: Callable[[int], bytes]) -> bytes:
        block = bytearray()
        try:
            while len(block) < BLOCK_BYTES and (piece := read(BLOCK_BYTES - len(block))):
                block += piece
        except EOFError:
            self.cut_short = True
        except (gzip.BadGzipFile, zlib.error) as error:
            raise InputError(f"the gzip file is damaged ({error})") from None
        return bytes(block)


def _plain(text: str) -> str:
    """One kind of line end, and none of the marks that joined files and power cuts leave."""
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\0", "").replace("\ufeff", "").replace("\x1a", "")
