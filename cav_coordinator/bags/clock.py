"""What the coordinator's clock would have read as each message of a bag arrived."""

from collections import deque
from collections.abc import Iterator
from itertools import chain, islice
from statistics import median_low

from cav_coordinator.bags.bag import Message, Warn
from cav_coordinator.messages.stamps import BILLION, nanoseconds
from cav_coordinator.traffic.validation import MAX_AHEAD

MAX_DELAY = 1.0  # s from stamps to their recording; more is taken for another clock
SAMPLE = 50  # messages that decide which clock is used
WINDOW = 9  # messages over which the stamps' clock is smoothed


def timed(messages: Iterator[Message], warn: Warn) -> Iterator[tuple[float, Message]]:
    """Each message with the coordinator's time at its arrival.

    That is the recording time, unless the stamps are on another clock, such as a simulator's.
    """
    first = list(islice(messages, SAMPLE))
    if not first:
        return
    lag = median_low(map(_lag, first)) / BILLION
    if -MAX_AHEAD <= lag <= MAX_DELAY:
        yield from ((message.time / BILLION, message) for message in chain(first, messages))
        return
    warn(f"the stamps are {abs(lag):.1f} s off the recorder's clock, so the replay goes by them")
    lags = deque(map(_lag, first[:WINDOW]), maxlen=WINDOW)
    for message in chain(first, messages):
        lags.append(_lag(message))
        usual = median_low(lags)
        wild = abs(lags[-1] - usual) > MAX_DELAY * BILLION
        yield (message.time - (usual if wild else lags[-1])) / BILLION, message


def _lag(message: Message) -> int:
    return message.time - nanoseconds(message.content.header.stamp)
