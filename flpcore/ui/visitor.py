"""Who is at the browser: the person signed in, else whoever holds this browser's random cookie."""

import re
import secrets

import streamlit as st

_COOKIE = "flp_visitor"
_TOKEN = re.compile(r"[0-9a-f]{48}")
# Browsers keep no cookie for longer; every visit renews it.
_SECONDS = 400 * 24 * 3600


def visitor() -> str:
    if st.user.get("is_logged_in") and st.user.get("sub"):
        return f"user {st.user.get('iss')} {st.user.get('sub')}"
    return _token()


def require_login() -> None:
    """Where the server's secrets name an identity provider, nobody gets further without logging in."""
    if st.secrets.load_if_toml_exists() and "auth" in st.secrets and not st.user.get("is_logged_in"):
        st.title("Facility Planner", anchor=False)
        st.button("Log in", type="primary", on_click=st.login)
        st.stop()


def leave_cookie() -> None:
    """Streamlit can read cookies but not set them, so the page does."""
    cookie = f"{_COOKIE}={_token()}; path=/; max-age={_SECONDS}; samesite=lax"
    script = f'document.cookie = "{cookie}" + (location.protocol == "https:" ? "; secure" : "")'
    st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)


def _token() -> str:
    if _COOKIE not in st.session_state:
        sent = str(st.context.cookies.get(_COOKIE))
        st.session_state[_COOKIE] = sent if _TOKEN.fullmatch(sent) else secrets.token_hex(24)
    return st.session_state[_COOKIE]
