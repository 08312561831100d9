"""An open bedside sleep monitor."""

if __name__ == "__main__":
    from appliance.cli import main

    raise SystemExit(main())
