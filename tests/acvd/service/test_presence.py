from tests.support.service import Watcher, quick_rig, serving


def test_a_dashboard_that_has_gone_is_a_warning_and_control_goes_on(tmp_path):
    rig = quick_rig()
    with serving(rig, tmp_path), Watcher(rig) as watcher:
        watcher.client.publish(f"acvd/{rig.name}/dashboard", '{"schema": 1}', 1).wait_for_publish()
        state = watcher.wait_for(lambda state: state["alarms"])
    (alarm,) = state["alarms"]
    assert (alarm["cause"], alarm["severity"]) == ("the dashboard has gone", "warning")
    assert state["permit"] and state["axes"]["x"]["state"] == "standby"
