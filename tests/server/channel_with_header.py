from functools import partial


class ChannelWithHeader:
    """Makes calls that carry an authorization, and perhaps the name of a database."""

    def __init__(self, channel, authorization, database=None):
        self._channel = channel
        given = {"authorization": authorization, "nexus-database": database}
        self._metadata = [(key, value) for key, value in given.items() if value]

    def __getattr__(self, shape):
        def make(*arguments, **options):
            plain = getattr(self._channel, shape)(*arguments, **options)
            method = partial(plain, metadata=self._metadata)
            if hasattr(plain, "future"):
                method.future = partial(plain.future, metadata=self._metadata)
            return method

        return make
