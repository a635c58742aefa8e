"""The asyncio service around the control process: it records, publishes and takes commands."""
