"""Raw AIS sentences. They carry no date, so each logger adds one in its own way."""

import re
from collections.abc import Iterator
from pathlib import Path

from scbf_safety.files.text import read_lines
from scbf_safety.inputs.nmea.ais import SENTENCE, Assembler, Whole, decode, report_of
from scbf_safety.inputs.nmea.report import AisReport, Skip
from scbf_safety.tools.recordings.ais.times import TimeReader, parse_time

_GATEHOUSE = re.compile(r"\$PGHP,1," + r"(\d{1,4})," * 7)
_TAG_TIME = re.compile(r"[\\,]c:([\d.]+)[,*]")
_PUNCTUATION = " \t,;:|-[]\"'"


class NmeaReader:
    """Gives a report or a reason for each message, and notes vessels' names in `names`."""

    def __init__(self, path: Path, date_order: str | None, names: dict[str, str]) -> None:
        self._path, self._names = path, names
        self._times = TimeReader(path, date_order, self._leading_stamps)

    def __iter__(self) -> Iterator[AisReport | Skip]:
        announced = None  # the time of a $PGHP line, which holds for the next message
        assembler = Assembler()
        for line_number, line in enumerate(read_lines(self._path), 1):
            sentence = SENTENCE.search(line)
            if "$PGHP" in line:
                announced = _gatehouse_time(line)
            if sentence is None:
                if line.strip(_PUNCTUATION + "\n") and "$PGHP" not in line:
                    yield Skip.MALFORMED if re.search("VD[MO],", line) else Skip.OTHER_MESSAGE
                continue
            time, announced = self._time(sentence, line_number) or announced, None
            for item in assembler.add(sentence, time):
                yield item if isinstance(item, Skip) else self._report(item)
        yield from [Skip.INCOMPLETE] * len(assembler.unfinished)

    def _time(self, sentence: re.Match[str], line_number: int) -> float | None:
        """From a tag block, from before the sentence, or from the last field after it."""
        if tag := _TAG_TIME.search(sentence.string, 0, sentence.start()):
            return parse_time(tag[1])
        trailing = sentence.string[sentence.end() :].split(",")[-1]
        return self._times.read(_leading_stamp(sentence), line_number) or parse_time(trailing)

    def _report(self, whole: Whole) -> AisReport | Skip:
        if isinstance(message := decode(whole), Skip):
            return message
        if getattr(message, "shipname", None):
            self._names[str(message.mmsi)] = message.shipname
        return report_of(message, whole.time)

    def _leading_stamps(self) -> Iterator[str]:
        return map(_leading_stamp, filter(None, map(SENTENCE.search, read_lines(self._path))))


def _leading_stamp(sentence: re.Match[str]) -> str:
    before = sentence.string[: sentence.start()]
    return re.split(r"[\\$]", before)[0].strip(_PUNCTUATION)


def _gatehouse_time(line: str) -> float | None:
    fields = _GATEHOUSE.search(line)
    if fields is None:
        return None
    return parse_time("{}-{:02}-{:02} {:02}:{:02}:{:02}.{:03}".format(*map(int, fields.groups())))
