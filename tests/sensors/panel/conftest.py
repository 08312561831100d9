from tests.sensors.doubles.fixtures import bench

__all__ = ["bench"]
