"""The desktop: dock, dialogs, map tools, locator, expression functions and example models."""
