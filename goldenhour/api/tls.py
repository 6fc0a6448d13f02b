"""The certificate with which the service speaks TLS itself."""

import ssl
from pathlib import Path
from typing import NoReturn

from goldenhour.errors import InputError


def tls_context(certificate: Path | None, key: Path | None) -> ssl.SSLContext | None:
    """Return None if there is no certificate. Without `key`, its own file must hold the key."""
    if certificate is None:
        if key:
            raise InputError("--key needs its certificate: give that in --certificate")
        return None
    for flag, path in (("--certificate", certificate), ("--key", key or certificate)):
        try:
            path.open("rb").close()
        except OSError as error:
            raise InputError(f"{flag} {path} cannot be read: {error.strerror}") from None

    def refuse_passphrase() -> NoReturn:
        raise InputError(
            f"the key in {key or certificate} has a passphrase, so the service could not start "
            "unattended: remove it with `openssl pkey`"
        )

    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(certificate, key, refuse_passphrase)
    except ssl.SSLError as error:
        if error.reason == "KEY_VALUES_MISMATCH":
            raise InputError(
                f"the key in {key or certificate} is not that of the certificate {certificate}: "
                "give the pair that belong together"
            ) from None
        raise InputError(
            f"--certificate {certificate} and its key cannot be loaded: give both as PEM text, "
            "and name the key's file in --key if it has one of its own"
        ) from None
    return context
