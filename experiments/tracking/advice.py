"""Why MLflow failed, and what would mend it."""

import re
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from ..settings.options import without_password
from ..system.faults import one_line

_EXTRAS = {"psycopg": "postgresql", "psycopg2": "postgresql"}
# By what any error in the chain says. The first that fits holds.
_REMEDIES = {
    r"Invalid Host header": "The server refuses the name {host}. Start it with --allowed-hosts "
    "{host}, or give its IP address in tracking.uri",
    r"out-of-date database schema|Can't locate revision": "The database is of another version of "
    "MLflow. Install that version, or back it up and run `mlflow db upgrade` on it",
    r"(code|status) 413|413 Client Error": "A proxy before the server limits uploads. Raise its "
    "limit (client_max_body_size in nginx)",
    r"(code|status) 40[13]|40[13] Client Error|UNAUTHENTICATED|PERMISSION_DENIED": "The server "
    "refuses us. Set MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD, or "
    "MLFLOW_TRACKING_TOKEN, for a user who may write there",
    r"code 40[45]|not in a valid JSON": "No MLflow answers at that address. Mend tracking.uri",
    r"CERTIFICATE_VERIFY_FAILED": "Its certificate is not trusted. Name the authority's file in "
    "MLFLOW_TRACKING_SERVER_CERT_PATH",
    r"SSLError": "It may not speak https. Mend tracking.uri",
    r"NameResolutionError|could not translate host|failed to resolve host": "The name {host} is "
    "not known here. Mend tracking.uri",
    r"authentication failed|no password supplied|Access denied|FATAL: .* does not exist": "The "
    "database refuses us. Mend the user, the password or the database's name in tracking.uri",
    r"disk is full|No space left|readonly database|unable to open database": "Free some space "
    "there, or mend the permissions",
}
_PASSING = r"Connection|[Tt]ime(d )?out|is locked|(code|status) (429|50[234])"


class Trouble(NamedTuple):
    cause: str
    remedy: str = ""  # none if the trouble may pass by itself

    @property
    def advice(self) -> str:
        if self.remedy:
            return f"{self.remedy} The same command then catches up."
        return "Once it answers, the same command catches up."


def trouble(error: BaseException, uri: str | None, otherwise: str = "") -> Trouble:
    chain = [error]
    while (inner := chain[-1].__cause__ or chain[-1].__context__) and inner not in chain:
        chain.append(inner)
    text = " ".join(f"{type(each).__name__}: {each}" for each in chain)
    host = urlsplit(without_password(uri or "")).netloc
    missing = next((e.name for e in chain if isinstance(e, ModuleNotFoundError) and e.name), None)
    if missing in _EXTRAS:
        fix = f'Install the driver: pip install ".[{_EXTRAS[missing]}]" in the clone of sssta'
    elif missing:
        fix = f"Install the package that holds {missing}, which MLflow needs for this address"
    else:
        fits = (fix.format(host=host) for sign, fix in _REMEDIES.items() if re.search(sign, text))
        fix = next(
            fits,
            otherwise or ("" if re.search(_PASSING, text) else "That cause must be mended first"),
        )
    # MLflow wraps the first cause in pages of its own.
    cause = hidden(one_line(chain[-1]), uri)
    return Trouble(cause, fix and f"{fix}.")


def hidden(text: str, uri: str | None) -> str:
    """`text`, without the address's password."""
    for password in re.findall(r"://[^/@:]*:(.+)@", uri or ""):
        text = text.replace(f":{password}@", ":***@").replace(f":{unquote(password)}@", ":***@")
    return text.replace(uri, without_password(uri)) if uri else text
