"""The options of every command that uses the store."""

import argparse
from dataclasses import replace
from pathlib import Path

from appliance.config import SYSTEM_CONFIG, Config, load_config


def add_store_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data",
        type=Path,
        metavar="DIR",
        help="the store (default: data_dir of the configuration)",
    )
    parser.add_argument(
        "--config", type=Path, metavar="FILE", help=f"the configuration (default: {SYSTEM_CONFIG})"
    )


def config_from(args: argparse.Namespace) -> Config:
    """The configuration in force: the file's, with `--data` in place of its `data_dir`."""
    config = load_config(args.config)
    return config if args.data is None else replace(config, data_dir=args.data.absolute())
