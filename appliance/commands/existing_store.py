"""For the commands that have nothing to do without a store."""

from appliance.config import Config
from appliance.store.store import DATABASE_NAME, Store
from staging.errors import InputError


def existing_store(config: Config) -> Store:
    """A mistyped folder must not become a new, empty store."""
    if not (config.data_dir / DATABASE_NAME).exists():
        raise InputError(f"there is no store in {config.data_dir}: name it with --data")
    return Store.configured(config)
