from tests.sensors.doubles.fixtures import bench, clock

__all__ = ["bench", "clock"]
