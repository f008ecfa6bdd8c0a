"""The product's version, as recorded with everything it publishes."""

from importlib.metadata import version

PRODUCT_VERSION = version("creditmill")
