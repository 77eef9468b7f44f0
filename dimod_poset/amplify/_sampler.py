"""The sampler and its arguments."""

import numbers
import threading
from typing import Any

import dimod

from dimod_poset.amplify._errors import substitute_for
from dimod_poset.amplify._sdk import import_sdk, solve_reads
from dimod_poset.amplify._time_limit import as_duration, time_limited


class AmplifySampler(dimod.Sampler):  # type: ignore[misc]
    """A dimod sampler that solves through a Fixstars Amplify client.

    The Amplify SDK is installed separately and has its own licence terms. This wrapper is tested
    with the SDK and local clients; it has not been run against the live service.

    Args:
        client: An ``amplify.AmplifyAEClient``, any other client of the SDK, or an object that
            follows ``amplify.CustomClientProtocol``. It is used as configured, and not copied.

    Raises:
        ImportError: If the SDK is not installed.
        TypeError: If ``client`` is not an Amplify client.
    """

    def __init__(self, client: Any) -> None:
        import_sdk()
        # Ask the class first: a property of a real client may contact its service.
        if isinstance(client, type) or not all(
            hasattr(type(client), name) or hasattr(client, name)
            for name in ("acceptable_degrees", "solve")
        ):
            # Name only the type, because the likeliest wrong argument is the token itself.
            raise TypeError(
                "client must be an Amplify client instance, such as amplify.AmplifyAEClient(), "
                f"not {type(client).__name__}"
            )
        self._client = client
        self._lock = threading.RLock()
        self._parameters: dict[str, list[str]] = {"num_reads": [], "time_limit": []}
        self._properties = {"client": type(client).__name__}

    @property
    def client(self) -> Any:
        """The Amplify client."""
        return self._client

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords that :meth:`sample` accepts."""
        return self._parameters

    @property
    def properties(self) -> dict[str, str]:
        """The name of the client's class, under ``"client"``."""
        return self._properties

    def sample(
        self,
        bqm: dimod.BinaryQuadraticModel,
        *,
        num_reads: int = 1,
        time_limit: float | None = None,
        **kwargs: Any,
    ) -> dimod.SampleSet:
        """Minimise a binary quadratic model.

        Args:
            bqm: The model, of either vartype and with any labels. It is not changed.
            num_reads: The number of solves, each a request of its own.
            time_limit: Seconds for each solve of this call. By default the client's setting holds.
            **kwargs: Ignored, with dimod's usual warning.

        Returns:
            The best solution of each solve that found one, in order, with the energies of ``bqm``.
            ``info["timing"]`` holds times in seconds, and the biases were sent multiplied by
            ``2 ** info["scale_exponent"]``.

        Raises:
            TypeError: If an argument has the wrong type.
            ValueError: If ``num_reads`` or ``time_limit`` is not positive, the client cannot take
                the time limit, or the biases are not finite or span too wide a range.
        """
        self.remove_unknown_kwargs(**kwargs)
        if not isinstance(bqm, dimod.BinaryQuadraticModel):
            raise TypeError(f"bqm must be a BinaryQuadraticModel, not {type(bqm).__name__}")
        if isinstance(num_reads, bool) or not isinstance(num_reads, numbers.Integral):
            raise TypeError(f"num_reads must be an integer, not {type(num_reads).__name__}")
        if num_reads < 1:
            raise ValueError(f"num_reads must be at least 1, not {num_reads}")
        limit = None if time_limit is None else as_duration(time_limit)

        try:
            # The limit is set on the client, where another thread's call would otherwise see it.
            with self._lock, time_limited(self._client, limit):
                samples, info = solve_reads(bqm, self._client, int(num_reads))
        except Exception as error:
            substitute = substitute_for(error, self._client)
            if substitute is None:
                raise
        else:
            return dimod.SampleSet.from_samples_bqm(
                (samples, bqm.variables), bqm, info=info, sort_labels=False
            )
        # Raised outside the except block, since "from None" would keep the original error, and with
        # it the token, as __context__.
        raise substitute
