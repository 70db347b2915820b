"""The student's page. It loads neither Dash nor Plotly: assets/js/classroom/student/ fills it."""

from layouts.shell import NAME

_STYLES = ("1-tokens", "2-base", "4-classroom")


def student_page(prefix: str, assets_path: str) -> str:
    assets = prefix + assets_path
    styles = "\n".join(f'<link rel="stylesheet" href="{assets}/css/{name}.css">' for name in _STYLES)
    return f"""<!DOCTYPE html>
<html lang="en" class="student" data-root="{prefix}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>Class · {NAME}</title>
<link rel="icon" href="{assets}/icons/logo.svg">
{styles}
<script type="module" src="{assets}/js/classroom/student/page.js"></script>
</head>
<body>
<header class="row spread">
<span class="brand"><span class="logo"></span>{NAME}</span><b id="name"></b>
</header>
<noscript>{NAME} needs JavaScript.</noscript>
<main id="screen" class="stack"></main>
<div id="trouble" class="notice" role="alert"></div>
</body>
</html>"""
