"""`{% load listings %}`, then `{% listing "Members" %}`: the frame of every table on a page."""

from django import template
from django.utils.html import format_html
from django.utils.safestring import SafeString

register = template.Library()


@register.simple_block_tag
def listing(content: SafeString, label: str, name: str = "", classes: str = "") -> SafeString:
    """Wrap a head and a body in a table that scrolls sideways on a phone, and that a keyboard can reach."""
    return format_html(
        '<div class="{}" tabindex="0" role="group" aria-label="{}"{}><table>{}</table></div>',
        f"table {classes}".strip(),
        label,
        format_html(' data-table="{}"', name) if name else "",
        content,
    )
