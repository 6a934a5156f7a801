import json

from fishproj import file_broker
from fishproj.celery import send_wake
from fishproj.environment import FILE_BROKER


def test_a_worker_can_never_find_a_message_half_written(settings, tmp_path, monkeypatch):
    settings.BROKER_URL, settings.DATA_DIR = FILE_BROKER, tmp_path
    write, found_meanwhile = file_broker.Path.write_text, []

    def slowly(path, text, **options):
        path.touch()
        found_meanwhile.append(list(tmp_path.rglob("*.msg")))
        return write(path, text, **options)

    monkeypatch.setattr(file_broker.Path, "write_text", slowly)
    send_wake("quick")

    (message,) = (tmp_path / "broker" / "messages").iterdir()
    assert found_meanwhile == [[]]
    assert message.name.endswith(".quick.msg")
    assert json.loads(message.read_text())["headers"]["task"] == "fishproj.wake"
