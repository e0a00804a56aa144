from functools import partial


class ChannelWithHeader:
    """Makes calls that carry an authorization."""

    def __init__(self, channel, authorization):
        self._channel = channel
        self._metadata = [("authorization", authorization)] if authorization else []

    def __getattr__(self, shape):
        def make(*arguments, **options):
            plain = getattr(self._channel, shape)(*arguments, **options)
            method = partial(plain, metadata=self._metadata)
            if hasattr(plain, "future"):
                method.future = partial(plain.future, metadata=self._metadata)
            return method

        return make
