"""Runs a command and measures it."""

import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

Command = list[str | Path]


@dataclass
class Cost:
    milliseconds: float
    megabytes: float


def output_of(command: Command) -> bytes:
    return subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout


def succeeds(command: Command) -> bool:
    return subprocess.call(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) == 0


def cpu_milliseconds(command: Command) -> float:
    """User and system time of one run, with the output thrown away."""
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{command} ended with {process.returncode}")
    return (usage.ru_utime + usage.ru_stime) * 1000


def peak_megabytes(command: Command) -> float:
    """Through GNU time: a child of this process would start with this one's peak."""
    timed: Command = ["/usr/bin/time", "-f", "%M", *command]
    report = subprocess.run(timed, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=True).stderr
    return int(report.split()[-1]) / 1024


def costs(commands: list[Command], runs: int) -> list[Cost]:
    """The median time of each command. They take turns, so that noise falls on all alike."""
    rounds = [[cpu_milliseconds(command) for command in commands] for _ in range(runs)]
    medians = [sorted(times)[runs // 2] for times in zip(*rounds, strict=True)]
    return [Cost(median, peak_megabytes(command)) for median, command in zip(medians, commands, strict=True)]


def print_row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_header(*titles: str) -> None:
    print_row(*titles)
    print("|---" + "|--:" * (len(titles) - 1) + "|")


def instructions(command: Command) -> int:
    counted: Command = ["valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null", *command]
    report = subprocess.run(counted, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True, check=True).stderr
    return int(re.findall(r"I\s+refs:\s+([\d,]+)", report)[0].replace(",", ""))
