/** The tasks that scripts and unknown plugins have added or changed. */
class Tasks extends Reading {
    /** The tasks that `build` needs, each with those that ask for it directly. */
    private final Map<Task, List<Task>> needers = [:]

    Tasks(Project root) {
        Deque<Task> open = new ArrayDeque<Task>(root.getTasksByName('build', true))
        open.each { Task each -> needers[each] = [] }
        while (!open.isEmpty()) {
            Task task = open.remove()
            for (Task next : before(task) + task.finalizedBy.getDependencies(task)) {
                if (!needers.containsKey(next)) open << next
                needers.computeIfAbsent(next) { [] } << task
            }
        }
    }

    private static Set<Task> before(Task task) {
        try {
            return task.taskDependencies.getDependencies(task) as Set<Task>
        } catch (RuntimeException ignored) {
            // Finding them took a library that cannot be had. What the script has declared is left.
            return task.dependsOn.findResults { it instanceof TaskProvider ? unwrap(it) : it instanceof Task ? it : null } as Set<Task>
        }
    }

    List<String> namesInBuild(Project project) {
        needers.keySet().findAll { Task each -> each.project == project && (each instanceof Test || each instanceof org.gradle.jvm.tasks.Jar || each.name == 'spotlessCheck' || each.name.startsWith('jacoco')) }*.name.sort()
    }

    List<Map> foreign(Project project, Authors authors) {
        project.tasks.findResults { Task task ->
            Map author = authors.foreign[task.name]
            boolean hasCode = task.actions.any { Object action -> isScripted(action) }
            author == null && !hasCode ? null : [
                name: task.name, author: author, hasCode: hasCode, description: task.description, group: task.group,
                kind: task.getClass().simpleName - '_Decorated',
                isInBuild: needers.containsKey(task),
                hasCondition: author != null && (!task.enabled || list(task, 'onlyIf.specs').size() > 1),
                dependsOn: author == null ? null : before(task)*.path.sort(),
                neededBy: needers[task]?.findAll { Task each -> task in before(each) }?.collect { Task each -> each.path },
                finalizes: needers[task]?.findAll { Task each -> !(task in before(each)) }?.collect { Task each -> each.path },
                command: author == null ? null : command(task, project),
            ] as Map
        }.toList()
    }

    /** Whether an action is a `doFirst` or `doLast` that is no known plugin's. */
    private static boolean isScripted(Object wrapper) {
        Object action = wrapper.getClass().simpleName in ['ClosureTaskAction', 'TaskActionWrapper'] ? member(wrapper, 'closure') ?: member(wrapper, 'action') : null
        action != null && !Authors.isKnown(action.getClass().name)
    }

    static Map command(Task task, Project project) {
        try {
            List<String> args = texts(task, 'args') + list(task, 'argumentProviders').collectMany { invoke(it, 'asArguments') as List }.collect { text(it) }
            if (task instanceof JavaExec) {
                JavaExec java = (JavaExec) task
                return [mainClass: text(java.mainClass), classPath: parts(java.classpath, project), args: args, process: Jvm.process(java)]
            }
            return task instanceof Exec ? ([program: ((Exec) task).executable, args: args, process: Jvm.environment((Exec) task)] as Map) : null
        } catch (RuntimeException ignored) {
            // An argument is known only when other tasks have run, so the task is listed and not converted.
            return null
        }
    }
}
